-- A revised case has two rows: the determination that an earlier period took is given back, and the new one taken.
create or replace temp table determined (
    case_id varchar,
    given_back boolean,
    notice_received date,
    determined_on date,
    amount decimal(18, 2),
    file_line bigint
)

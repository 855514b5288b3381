select * from case_events
where case_id = getvariable('case_id')
order by participant_id, resource_id, trading_date, from_hour, from_interval

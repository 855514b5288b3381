with charges as (
    select
        charge_type,
        if(product = 'energy', 'CMSC for energy', 'CMSC for ' || product || ' reserve') as what,
        amount
    from lines
    union all
    select charge_type, 'Hourly uplift' as what, amount from uplift_lines
    union all
    select
        charge_type,
        case kind
            when 'posting' then 'CMSC taken back'
            when 'share' then 'Shares of item ' || section
            when 'counterparty' then 'Counterparties of item ' || section
            else 'Adjustments'
        end as what,
        amount
    from manual_lines
)

select
    charge_type::varchar as charge_type,
    what,
    count(*) filter (where amount != 0) as lines,
    sum(greatest(amount, 0)) as paid,
    sum(least(amount, 0)) as charged,
    sum(amount) as net
from charges
group by charges.charge_type, what
order by charges.charge_type, what

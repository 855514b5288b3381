select
    section,
    case treatment
        when 'excluded' then 'Not paid or not charged on the day'
        when 'withheld' then 'Withheld on the day'
        when 'recovered' then 'Taken back in the same period'
        when 'next_period' then 'Taken back in the next period'
        when 'case' then 'Taken back only through a case'
    end as outcome,
    pool,
    count(*) as lines,
    sum(amount) as amount
from recoveries
where recoveries.amount != 0
group by section, treatment, pool
order by pool nulls first, section, treatment

{% set screens = [
    'offer_raised', 'load_not_following', 'next_day_mlp', 'unmarked_wheel', 'ramp_down', 'paid_not_to_flow',
    'high_offer', 'outlier'
] %}

with found as (
    {% for screen in screens %}
        select
            '{{ screen }}' as screen,
            *
        from {{ ref('screen_' ~ screen) }}
        {% if not loop.last %}union all by name{% endif %}
    {% endfor %}
)

select
    found.*,
    sum(hours.amount)::decimal(18, 2) as amount
from found
inner join {{ ref('resource_hours') }} as hours using (resource_id, trading_date)
where hours.hour between found.from_hour and found.to_hour
group by all

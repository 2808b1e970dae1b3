"""A line does not end inside a date or a quantity."""

from django.template import Context, Template


def test_dates_and_units_stay_whole_and_the_text_is_escaped_once():
    text = "<b>R&D</b> fails Stage 2 at 80 m from 2024-03-01."
    assert Template("{{ text|unbroken }}").render(Context({"text": text})) == (
        "&lt;b&gt;R&amp;D&lt;/b&gt; fails Stage\u00a02 at 80\u00a0m from "
        '<span class="nowrap">2024-03-01</span>.'
    )

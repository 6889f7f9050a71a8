"""What a newcomer reads first: what is being raced, and the ways on."""

from components.controls import widgets

_WHAT_IT_IS = (
    "Controllers race to find the best toll for a simulated express lane: too cheap and it jams, "
    "too dear and it runs empty."
)


def strip() -> widgets.Widget:
    """It is part of the frame, and shows itself over the lab's race."""
    ways_on = [
        {"label": "Learn the controllers", "changes": {"options.view": "lessons"}},
        {"label": "Price a freeway", "action": {"name": "open_workspace", "value": "freeway"}},
        {
            "label": "Bring your data",
            "action": {"name": "open_workspace", "value": "freeway", "view": "data"},
        },
    ]
    return widgets.Widget("Welcome", text=_WHAT_IT_IS, ways=ways_on)

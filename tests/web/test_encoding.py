"""The callback's answer reads the same as if Dash had written it."""

import json

import numpy as np
import pytest
from dash import html
from plotly.io.json import to_json_plotly

from components.controls.widgets import Widget
from components.exchange.encoding import encoded
from isc_core.findings import Finding


@pytest.mark.parametrize(
    "value",
    [
        [np.nan, -np.inf, np.float64("nan"), np.float32(0.5), np.int64(3), np.True_, 1e-300],
        np.array([[1.5, np.nan], [np.inf, 0.1]]),
        {1: ("</script>", "ρ ≤ 20"), "said": Finding("test.said", "It is so.", figure=1)},
        html.Div([Widget("Chart", figure={"x": np.arange(3)}), None], className="card"),
        "half an emoji: \ud83d",
    ],
    ids=["numbers", "array", "text", "components", "broken text"],
)
def test_it_equals_dashs(value):
    properties = {"view": {"children": value}}
    assert encoded(properties).json["response"] == json.loads(to_json_plotly(properties))

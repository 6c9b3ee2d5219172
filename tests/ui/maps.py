"""What a page sends to its map."""

import base64
import json
import re

import pandas as pd


def map_layer(dashboard):
    """The content of the layer of gauges and areas."""
    (component,) = dashboard.app.main.get("component_instance")
    script = json.loads(component.proto.json_args)["feature_group"]
    return json.loads(base64.b64decode(re.search(r"rainscale\.draw\(\w+, '(.*)'\)", script)[1]))


def mapped_gauges(dashboard):
    """A row for each gauge on the map."""
    return pd.DataFrame(map_layer(dashboard)["gauges"])

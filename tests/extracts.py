"""Small OpenStreetMap files, and units on them, at the equator: (x, y) are km east and north of one point there."""

import math

import pandas as pd

_DEGREES_PER_KM = 180 / (math.pi * 6371.0088)


def degrees(x, y):
    return 10 + x * _DEGREES_PER_KM, y * _DEGREES_PER_KM


def road(*points, highway="primary", maxspeed="60", **tags):
    """A km takes a minute, unless the tags say otherwise."""
    return points, {key: value for key, value in {"highway": highway, "maxspeed": maxspeed, **tags}.items() if value}


def write_extract(path, *roads, nodes=None, sign=1, ways_first=False, lacking=()):
    """Roads that have a point in common share its node. `nodes` has tags by point."""
    ids = {point: sign * at for at, point in enumerate(dict.fromkeys(p for points, _ in roads for p in points), 1)}

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    places = "".join(
        '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(
            at, *degrees(*point), tagged((nodes or {}).get(point, {}))
        )
        for point, at in ids.items()
        if point not in lacking
    )
    ways = "".join(
        f'<way id="{at}">' + "".join(f'<nd ref="{ids[point]}"/>' for point in points) + f"{tagged(tags)}</way>"
        for at, (points, tags) in enumerate(roads, 1)
    )
    path.write_text(f'<osm version="0.6">{ways + places if ways_first else places + ways}</osm>')
    return path


def units(**points):
    return pd.DataFrame([(name, *degrees(*point)) for name, point in points.items()], columns=["id", "lon", "lat"])

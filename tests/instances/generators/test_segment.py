import numpy as np
import pytest

import partita as pt


def test_the_released_customers_stay_the_same():
    table = pt.generate_segment(50, seed=3)
    assert table.filter(like="sku_").to_numpy().sum() == 5596


def test_retail_customers_are_shaped_like_real_stores():
    """Iowa's: 0.22 for the leading product, 24 products a store, 0.105 between two, and 13 times for an outlier."""
    volumes = pt.generate_segment(2000, attributes="retail").filter(like="sku_").to_numpy()
    shares = volumes / volumes.sum(axis=1, keepdims=True)
    distances = ((shares - shares.mean(axis=0)) ** 2).sum(axis=1)
    figures = (
        shares.mean(axis=0).max(),
        np.median((volumes > 0).sum(axis=1)),
        2 * distances.mean(),
        np.percentile(distances, 99) / np.median(distances),
    )
    assert figures == pytest.approx((0.22, 24, 0.105, 13), rel=0.4)


def test_unknown_attributes_are_refused():
    with pytest.raises(pt.InputError, match=r'attributes "retial".*retail'):
        pt.generate_segment(10, attributes="retial")

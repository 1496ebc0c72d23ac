import pickle

import numpy as np
import pytest

from evenhand import Instance


def test_an_instance_is_immutable_and_survives_pickle():
    instance = pickle.loads(
        pickle.dumps(Instance({"Ann": {"car": 1}, "Bob": {"car": 2}}, entitlements=[1, 2]))
    )
    assert (instance.agents, instance.items, instance.shape) == (("Ann", "Bob"), ("car",), (2, 1))
    np.testing.assert_array_equal(instance.entitlements, [1, 2])
    with pytest.raises(AttributeError):
        instance.normalize = True
    with pytest.raises(ValueError, match="read-only"):
        instance.entitlements[0] = 3

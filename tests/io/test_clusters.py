import pytest

from ccclust.cli.inputs import labels_from


@pytest.mark.parametrize(
    "content", ["2\n0\n1\n1\n", "2 0 1 1", "name,part\na,2\nb,0\nc,1\nd,1\n", "state,cluster\n5,2\n6,0\n7,1\n8,1\n"]
)
def test_a_label_for_each_state(content, saved):
    assert labels_from(str(saved(content))) == [2, 0, 1, 1]

import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue

from ipviz.app.hosts.uploads import protect_uploads


@pytest.mark.parametrize("fragments", [None, ["courier"]])
def test_a_rerun_drops_the_page_but_sends_an_uploads_address_once(fragments):
    protect_uploads()
    queue, answer, drawn = ForwardMsgQueue(), ForwardMsg(), ForwardMsg()
    answer.file_urls_response.response_id = "asked"
    drawn.delta.fragment_id = "courier"
    queue.enqueue(drawn)
    queue.enqueue(answer)
    queue.clear(retain_lifecycle_msgs=True, fragment_ids_this_run=fragments)
    assert queue.flush() == [answer]
    assert queue.is_empty()

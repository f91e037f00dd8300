import gc


def pytest_collection_finish():
    """The libraries and the collected tests stay to the end, so no collection need scan them."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)

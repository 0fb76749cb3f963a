from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest test starts first, or the other workers would wait for it at the end."""
    items.sort(key=lambda item: item.path.name != "test_quarry.py")

"""Each lab's data and checks, in a module with a ``Lab``, beside the lab's notebook."""

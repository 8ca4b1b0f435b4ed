"""The search for large networks: estimate a loss by rerouting a sample of its traffic, then close the detours."""

"""The one license model behind every API of the hub: licenses, their seats, and leases."""

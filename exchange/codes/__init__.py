"""Each protocol's codes for order terms, shared by gateways, clients and certification."""

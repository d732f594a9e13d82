"""The methods of the client, one module a service. Each mirrors a library function."""

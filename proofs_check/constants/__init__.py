"""The best constants ξ and θ, enclosed between a proof and an example."""

"""Development scripts: data builders, benchmarks and checks. The package never imports them."""

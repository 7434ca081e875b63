"""The adaptive forecast: returns ~ Poisson(time at risk · exp(age effect + vintage effect + calendar effect))."""

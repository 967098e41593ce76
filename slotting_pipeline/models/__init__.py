"""The models of Viveros et al. 2021, in Pyomo."""

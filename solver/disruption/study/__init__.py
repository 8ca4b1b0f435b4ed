"""The methods of Rahdar, Wang, Dong and Hu (2022), kept for comparison."""

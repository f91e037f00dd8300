"""Reduced OBDDs with conjunctive decomposition, ROBDD[AND_i].

After Lai, Liu and Yin, "Augmenting Ordered Binary Decision Diagrams with Conjunctive
Decomposition".
"""

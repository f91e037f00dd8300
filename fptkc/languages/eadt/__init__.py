"""Extended affine decision trees (EADT), and their subsets ADT, EDT and DT.

After Koriche, Lagniez, Marquis and Thomas, "Knowledge Compilation for Model Counting: Affine
Decision Trees".
"""

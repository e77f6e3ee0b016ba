"""The algorithms of Bereg et al., "Colored Non-Crossing Euclidean Steiner Forest" (arXiv:1509.05681).

    shell       Section 2, Theorem 1    the (k + eps)-approximation
    halves      Section 2, Theorem 2    its improvement for an even number of colours
    curve       Section 2, Theorem 3    the O(sqrt(n) log k)-approximation
    ptas        Sections 3 and 4        the PTAS for two colours, and the (5/3 + eps)-approximation for three
    anchoring   Section 5               the anchored version of the problem

The other files hold steps of these. docs/algorithms.md says where the code departs from the paper, and why.
"""

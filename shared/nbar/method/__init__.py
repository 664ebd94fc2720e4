"""The science, as pure functions of arrays with one element for each epoch.

Read `paper` first, then `geometry` and `refined`; `epoch_results` and `campaign` join the parts.
Names end in their unit. N is (n − 1)·10⁶, and NaN stands for a value that is not known.
"""

"""The paper's algorithms, literal and exact. Start with `listings.py`.

steps.py      S1, H_k and the pursuit
listings.py   the two algorithm listings of Section 2.3
stopping.py   the stopping rules, the trace and the result
driver.py     checks the arguments, and runs a listing under those rules
functions.py  hbot, hbotp, hbrot and hbrotp, as users call them
advice.py     warnings about a step size that does not suit A
"""

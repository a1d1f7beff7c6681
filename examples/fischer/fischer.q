A[] (sum (i : id_t) P(i).critical) <= 1
A[] not deadlock
P(1).asking --> P(1).waiting within 2
inf{P(1).critical}: P(1).x

# A bracket could take the mill at once. It is better to keep the mill for the
# housing, which has hours in the oven ahead of it.
in_process: 2
machines: {Saw: 1, Mill: 1, Oven: 10}
products:
  Housing: {quantity: 1, route: [Saw, Mill, Oven]}
  Bracket: {quantity: 1, route: [{Mill: 5}]}

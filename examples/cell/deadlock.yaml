# Two products visit two machines in opposite orders. With a piece in each
# machine, neither can go on.
in_process: 2
handlers: {Robot: 1}
machines: {Lathe: [4, 6], Mill: [5, 7]}
products:
  Shaft: {quantity: 2, route: [Robot, Lathe, Robot, Mill, Robot]}
  Flange: {quantity: 2, route: [Robot, Mill, Robot, Lathe, Robot]}

# The cell of deadlock.yaml, with a shelf on which a shaft makes room.
in_process: 2
handlers: {Robot: 1}
machines: {Lathe: [4, 6], Mill: [5, 7]}
buffers: {Shelf: 1}
products:
  Shaft: {quantity: 2, route: [Robot, Lathe, Robot, Shelf, Robot, Mill, Robot]}
  Flange: {quantity: 2, route: [Robot, Mill, Robot, Lathe, Robot]}

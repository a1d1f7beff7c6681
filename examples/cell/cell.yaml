# Two conveyors, one robot and one machine. Times are [shortest, longest].
in_process: 2
transports:
  Feed: [4, 6]
  Discharge: [5, 8]
handlers:
  Robot: [2, 3]
machines:
  Machine: [10, 14]
products:
  Part:
    quantity: 20
    route: [Feed, Robot, Machine, Robot, Discharge]

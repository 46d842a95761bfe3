name: Diesel-electric shuttle tanker
source: The seven states and their changes are Rudnicki's. He gives no figures, so these are made up for illustration.
initial: all-working
states:
  all-working:
    capacity: 100
    mean_hours: 1500
    next: {generation-reduced: 0.6, distribution-reduced: 0.1, pods-reduced: 0.3}
  generation-reduced:
    capacity: 75
    mean_hours: 24
    next: {all-working: 0.97, generation-lost: 0.03}
  generation-lost:
    capacity: 0
    mean_hours: 6
    next: {all-working: 0.2, generation-reduced: 0.8}
  distribution-reduced:
    capacity: 50
    mean_hours: 12
    next: {all-working: 0.99, distribution-lost: 0.01}
  distribution-lost:
    capacity: 0
    mean_hours: 4
    next: {all-working: 0.5, distribution-reduced: 0.5}
  pods-reduced:
    capacity: 50
    mean_hours: 48
    next: {all-working: 0.95, pods-lost: 0.05}
  pods-lost:
    capacity: 0
    mean_hours: 30
    next: {all-working: 0.3, pods-reduced: 0.7}

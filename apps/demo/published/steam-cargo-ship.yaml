name: Steam cargo ship, basic plant
source: Riddick 1963. Each rate is −ln R ÷ 6,000 h, from the reliability that he gives for a year's steaming.
hours: 6000
top: plant
components:
  boiler: {rate: 2.300520482e-4}  # R = 0.2515
  propulsion-unit: {rate: 6.699520314e-5}  # R = 0.6690
  condensate-pump: {rate: 5.002659899e-5}  # R = 0.7407
  feed-pump: {rate: 4.701628236e-5}  # R = 0.7542
  other-item: {rate: 1.200553382e-5}  # R = 0.9305
blocks:
  plant: {series: [boiler, propulsion-unit, condensate-pump, feed-pump, other-items]}
  other-items: {series: [other-item], copies: 5}

name: Simulated patrol boat
class: simulated-patrol
hours: 200
top: propulsion
components:
  ME-1: {type: diesel-engine, capacity: 50}
  ME-2: {type: diesel-engine, capacity: 50}
  CW-1: {type: cooling-pump}
  CW-2: {type: cooling-pump}
  GB: {type: gearbox}
blocks:
  propulsion: {series: [engines, cooling, GB]}
  engines: {parallel: [ME-1, ME-2]}
  cooling: {parallel: [CW-1, CW-2]}

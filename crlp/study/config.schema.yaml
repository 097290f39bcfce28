$schema: https://json-schema.org/draft/2020-12/schema
description: >
  The keys of config.yaml. A key that is left out takes its default here, which is the paper's
  protocol on no instances, so that a configuration keeps its meaning when keys are added.
type: object
additionalProperties: false
properties:
  run:
    type: string
    pattern: "^(?!(smoke|large|folding|benchmark|reference|downloads)$)[A-Za-z0-9][A-Za-z0-9_.-]*$"
    description: a plain folder name that is no target's name
    default: study
  instances: &names { type: array, items: { type: string, minLength: 1 }, default: [] }
  gridworld:
    type: object
    additionalProperties: false
    properties:
      sizes: { type: array, items: { type: integer, minimum: 1 }, default: [] }
      discount: { type: number, minimum: 0, exclusiveMaximum: 1, default: 0.9 }
      intended: { type: number, minimum: 0, maximum: 1, default: 0.8 }
      goal_reward: { type: number, default: 100 }
      step_reward: { type: number, default: -1 }
  smokers:
    type: object
    additionalProperties: false
    properties:
      graphs: *names
      cancer_weight: { type: number, default: 1.5 }
      friends_weight: { type: number, default: 1.1 }
  models: *names
  levels: { type: array, items: { type: integer, minimum: 0 }, uniqueItems: true, default: [] }
  methods:
    type: array
    items: { enum: [none, orbits, bliss, refinement, iterated, scaled, adaptive] }
    minItems: 1
    uniqueItems: true
    default: [none, orbits, refinement]
  solvers:
    type: array
    items:
      type: string
      pattern: "^[a-z][a-z0-9_]*$"
      description: the name of a solver in lower case
    minItems: 1
    uniqueItems: true
    default: [cvxopt]
  baselines:
    type: array
    items: { enum: [default, simplex, ipm, hipo, pdlp, hipdlp] }
    uniqueItems: true
    default: []
  form: { enum: [inequality, general], default: inequality }
  measure:
    type: object
    additionalProperties: false
    properties:
      timing: { enum: [paper, whole], default: paper }
      repeats: { type: integer, minimum: 1, default: 5 }
      least_seconds: { type: number, minimum: 0, default: 0.2 }
      repeat_seconds: { type: number, minimum: 0, default: 2 }
      time_limit: { type: number, exclusiveMinimum: 0, maximum: 10000000, default: 40 }
      memory_limit_mb: { type: integer, minimum: 1, default: 4096 }
      exclusive: { type: boolean, default: false }
      retries: { type: integer, minimum: 0, default: 2 }
      retry_seconds: { type: number, minimum: 0, default: 3 }
      cut_baselines: { type: boolean, default: false }
  margot:
    type: object
    additionalProperties: false
    properties:
      index:
        type: string
        pattern: "^https?://"
        description: an address that starts with http:// or https://
        default: http://wpweb2.tepper.cmu.edu/fmargot/lpsym.html
      copies:
        type: [string, "null"]
        pattern: "^https?://"
        description: an address that starts with http:// or https://
        default: https://raw.githubusercontent.com
      folder: { type: [string, "null"], default: null }
      demand: { type: boolean, default: false }
      cache: { type: string, default: results/downloads }
      timeout: { type: number, exclusiveMinimum: 0, default: 30 }
      silence: { type: number, exclusiveMinimum: 0, maximum: 10000000, default: 7 }
      retries: { type: integer, minimum: 0, maximum: 10, default: 2 }
      max_mb: { type: number, exclusiveMinimum: 0, default: 128 }
  miplib:
    type: object
    additionalProperties: false
    properties:
      address:
        type: string
        pattern: "^https?://"
        description: an address that starts with http:// or https://
        default: https://miplib.zib.de/WebData/instances/{name}.mps.gz
      names:
        type: array
        items:
          type: string
          pattern: "^[A-Za-z0-9][A-Za-z0-9_.+-]*$"
          description: the plain name of an instance
        default: []
      cache: { type: string, default: results/downloads/miplib }
  benchmark:
    type: object
    additionalProperties: false
    properties:
      models: *names
      convex: *names
      exact: *names
      scale: { type: number, minimum: 0.0001, default: 1 }
  presets:
    type: object
    additionalProperties: false
    properties:
      smoke: { $ref: "#" }
      large: { $ref: "#" }
      folding: { $ref: "#" }
      practice: { $ref: "#" }
      hierarchy: { $ref: "#" }

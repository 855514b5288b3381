load_from:
  - python_module:
      module_name: cmsc.defs
      attribute: definitions
      location_name: cmsc

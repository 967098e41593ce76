load_from:
  - python_module:
      module_name: slotting_pipeline.definitions
      location_name: slotting

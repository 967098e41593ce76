from slotting_pipeline.cli import main

main()

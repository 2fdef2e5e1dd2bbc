# The figures of docs/images.md. The Makefile includes this file.
.PHONY: images

images: $(foreach name,gain small_lambda hard complex,outputs/image_$(name).parquet)
	$(BIN)/python -m studies.image_figures outputs
	$(BIN)/python -m studies.image_timing
	$(BIN)/python -m studies.image_settings blocks colour coils time --pictures outputs

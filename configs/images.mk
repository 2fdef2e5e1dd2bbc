# The figures of docs/images.md. The Makefile includes this file.
.PHONY: images

images: $(foreach name,gain small_lambda hard complex,outputs/image_$(name).parquet)
	$(BIN)/python -m studies.image_figures outputs
	$(BIN)/python -m studies.image_timing

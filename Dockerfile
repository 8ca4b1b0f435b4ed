FROM python:3.11-slim

# rasterio's wheel bundles GDAL, but not this library of GDAL's.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*

WORKDIR /src
COPY requirements.lock ./
RUN pip install --no-cache-dir --requirement requirements.lock
COPY pyproject.toml README.md LICENSE ./
COPY api api
COPY migrations migrations
COPY roadhold roadhold
COPY services services
COPY solver solver
COPY worker worker
RUN pip install --no-cache-dir --no-deps . \
    && useradd --uid 10001 --create-home roadhold \
    && install --directory --owner roadhold /data /var/cache/numba

USER 10001
WORKDIR /data
# The kernels' cache is named, so that it is found whatever HOME is and whatever is mounted on /data.
ENV ROADHOLD_DATA_DIR=/data NUMBA_CACHE_DIR=/var/cache/numba
# Compiled now, so that no container's first job waits for it, on the kind of processor that built the image.
RUN python -c "from services.solving import warm_up; warm_up()"

EXPOSE 8000
CMD ["roadhold", "serve", "--host", "0.0.0.0"]

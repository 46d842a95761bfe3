FROM python:3.13-slim

ENV PYTHONUNBUFFERED=1 OPENBLAS_NUM_THREADS=1 FLEETREL_HOME=/data FLEETREL_BIND=0.0.0.0:8000

COPY requirements.txt /source/
RUN pip install --no-cache-dir -r /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source \
    && useradd --uid 10001 --create-home fleetrel \
    && install --directory --owner fleetrel --mode 700 /data

USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["fleetrel", "web"]

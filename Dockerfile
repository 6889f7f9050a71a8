FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PORT=8050 TOLL_TUNER_HOST=0.0.0.0
WORKDIR /srv/toll-tuner
# SUMO's wheel is linked against these, though it draws nothing here.
RUN apt-get update && apt-get install -y --no-install-recommends libatomic1 libexpat1 libgl1 libx11-6 libxext6 libxrender1 && rm -rf /var/lib/apt/lists/*
# Without sumo-data, which is half of its size: a check reads none of it.
RUN pip install --no-cache-dir --no-deps libsumo==1.28.0 sumolib==1.28.0 traci==1.28.0
COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt
COPY app.py gunicorn.conf.py ./
COPY isc_core isc_core
COPY components components
COPY assets assets
COPY docs docs
RUN python -m compileall -q .
# The kernels, for any x86-64 processor with AVX2, and the presets' results.
RUN python -m components.server.prebuild prebuilt

# Everything written at run time goes under /tmp, so the root can be read-only.
ENV HOME=/tmp NUMBA_CACHE_DIR=/tmp/kernel TOLL_TUNER_CACHE_DIR=/tmp/cache
ENV TOLL_TUNER_PREBUILT=/srv/toll-tuner/prebuilt
RUN groupadd --gid 10001 toll-tuner
USER 10001:10001
EXPOSE 8050
HEALTHCHECK --start-period=120s CMD ["python", "-c", "import os, urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:' + os.environ['PORT'] + '/healthz', timeout=20)"]
CMD ["gunicorn", "app:server"]

FROM python:3.12-slim AS build
WORKDIR /source
RUN python -m venv /opt/fieldcast
COPY requirements/run.txt requirements/
RUN /opt/fieldcast/bin/pip install --no-cache-dir -r requirements/run.txt
COPY pyproject.toml README.md ./
COPY schemas schemas
COPY service service
RUN /opt/fieldcast/bin/pip install --no-cache-dir --no-deps .

FROM python:3.12-slim
# The fonts draw names in PNG charts: the first in Chinese, Japanese and Korean, the second in most other scripts.
RUN apt-get update && apt-get install -y --no-install-recommends fonts-wqy-microhei fonts-noto-core \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/fieldcast /opt/fieldcast
ENV PATH=/opt/fieldcast/bin:$PATH FIELDCAST_HOST=0.0.0.0 MPLCONFIGDIR=/tmp/matplotlib
USER 10001:10001
EXPOSE 8000
# Docker may set http_proxy in a container. The empty ProxyHandler keeps the check from going there.
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "from urllib.request import ProxyHandler, build_opener; build_opener(ProxyHandler({})).open('http://127.0.0.1:8000/health', timeout=4)"]
CMD ["fieldcast", "serve"]

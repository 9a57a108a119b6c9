FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir /source && rm -rf /source && useradd --create-home cellcore
USER cellcore
WORKDIR /home/cellcore

EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
  CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=4)"]
CMD ["cellcore", "app", "--host", "0.0.0.0", "--port", "8501"]

# Untested: this image has not been built. See docs/hosting.md.
FROM python:3.11-slim
COPY . /src
RUN pip install --no-cache-dir "/src[login]" && rm -r /src && useradd --create-home rainscale
USER rainscale
WORKDIR /home/rainscale
EXPOSE 8501
ENTRYPOINT ["rainscale", "app", "--address", "0.0.0.0", "--no-browser"]

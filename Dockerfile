FROM python:3.13-slim
ENV PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore

COPY requirements.txt /source/
RUN pip install --requirement /source/requirements.txt
COPY . /source
RUN pip install --no-deps /source && rm -r /source && useradd --create-home --uid 10001 nbar

USER nbar
WORKDIR /home/nbar
EXPOSE 8000
ENTRYPOINT ["nbar"]
CMD ["api", "--host=0.0.0.0", "--port=8000"]

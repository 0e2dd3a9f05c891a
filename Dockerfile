ARG SDK_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0
ARG RUNTIME_IMAGE=mcr.microsoft.com/dotnet/aspnet:10.0-noble-chiseled

FROM ${SDK_IMAGE} AS build
WORKDIR /source
COPY . .
# A runtime identifier turns on precompilation.
RUN dotnet publish src/PsiFde.Api -c Release --use-current-runtime --no-self-contained -o /app --disable-build-servers

FROM ${RUNTIME_IMAGE}
LABEL org.opencontainers.image.title="PsiFde" \
      org.opencontainers.image.description="Solves psi-fractional differential equations, with an error estimate"
COPY --from=build /app /app
WORKDIR /app
# Without the diagnostics socket the service writes no file, so the file system can be read-only.
ENV ASPNETCORE_HTTP_PORTS=8080 DOTNET_EnableDiagnostics=0
USER 1654
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=5s CMD ["dotnet", "/app/PsiFde.Api.dll", "--health", "http://127.0.0.1:8080"]
ENTRYPOINT ["dotnet", "/app/PsiFde.Api.dll"]

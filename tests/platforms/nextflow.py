"""Nextflow from Maven Central, since its own launcher would download it from elsewhere."""

import csv
from functools import cache

from tests.platforms.support import TOOLS, run

VERSION = "25.04.4"
HOME = TOOLS / f"nextflow-{VERSION}"
# Central has the parser, nf-lang, only in the first version of the series.
_POM = f"""<project>
<modelVersion>4.0.0</modelVersion>
<groupId>stemloom</groupId><artifactId>nextflow-runtime</artifactId><version>1</version>
<dependencies>
  <dependency>
    <groupId>io.nextflow</groupId><artifactId>nextflow</artifactId><version>{VERSION}</version>
    <exclusions>
      <exclusion><groupId>io.seqera</groupId><artifactId>lib-trace</artifactId></exclusion>
    </exclusions>
  </dependency>
  <dependency>
    <groupId>io.nextflow</groupId><artifactId>nf-lang</artifactId><version>25.04.0</version>
  </dependency>
</dependencies>
</project>"""
_OPENED = (
    *("java.lang", "java.io", "java.nio", "java.net", "java.util", "java.util.regex"),
    *("java.util.concurrent.locks", "java.util.concurrent.atomic", "java.nio.file.spi"),
    *("sun.nio.ch", "sun.nio.fs", "jdk.internal.misc", "jdk.internal.vm"),
    *(f"sun.net.www.protocol.{protocol}" for protocol in ("http", "https", "ftp", "file")),
)
_ENVIRONMENT = {
    "NXF_HOME": str(HOME / "home"),
    "NXF_OFFLINE": "true",
    "NXF_DISABLE_CHECK_LATEST": "true",
    "NXF_PLUGINS_DEFAULT": "false",
    "NXF_ANSI_LOG": "false",
}


@cache
def _java():
    if not (HOME / "installed").exists():
        HOME.mkdir(parents=True, exist_ok=True)
        (HOME / "pom.xml").write_text(_POM)
        run("mvn", "-q", "-B", "dependency:copy-dependencies", "-DoutputDirectory=lib", cwd=HOME)
        (HOME / "installed").touch()
    opens = (f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENED)
    return "java", "-XX:TieredStopAtLevel=1", *opens, "-cp", HOME / "lib/*", "nextflow.cli.Launcher"


def nextflow(*arguments, env=None, **options):
    return run(*_java(), *arguments, env=_ENVIRONMENT | (env or {}), **options)


def traced(*arguments, cwd, **options):
    """Run a pipeline, and return a row for each of its tasks."""
    trace = cwd / "trace.tsv"
    trace.unlink(missing_ok=True)
    nextflow("run", *arguments, "-with-trace", trace, cwd=cwd, **options)
    with trace.open() as table:
        return list(csv.DictReader(table, delimiter="\t"))

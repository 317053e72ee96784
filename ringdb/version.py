"""The release. Modules import it from here, since none of them may import the package itself."""

__version__ = "0.3.0.dev0"

"""Open a project in real QGIS, fail on an invalid layer, and save a picture.

With Debian's python3-qgis: /usr/bin/python3 scripts/render_qgis_project.py geocat.qgs out.png
"""

import os
import sys

from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsProject
from qgis.PyQt.QtCore import QSize

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
application = QgsApplication([], False)
application.initQgis()
project = QgsProject.instance()
if not project.read(sys.argv[1]):
    sys.exit(project.error())
layers = project.layerTreeRoot().layerOrder()
if not layers or len(layers) != len(project.layerTreeRoot().findLayers()):
    sys.exit("the project lacks a layer")
for layer in layers:
    if not layer.isValid():
        sys.exit(f"{layer.name()} is not valid")
    print(f"{layer.name()}: {layer.featureCount()} features")

settings = QgsMapSettings()
settings.setLayers(layers)
settings.setDestinationCrs(project.crs())
settings.setBackgroundColor(project.backgroundColor())
settings.setExtent(project.viewSettings().defaultViewExtent())
settings.setOutputSize(QSize(1300, 800))
job = QgsMapRendererSequentialJob(settings)
job.start()
job.waitForFinished()
job.renderedImage().save(sys.argv[2])

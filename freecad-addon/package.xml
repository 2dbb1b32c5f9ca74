<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>occbridge</name>
  <description>Recovers the sketches and features of an imported solid, as an editable PartDesign body.</description>
  <version>0.1.0</version>
  <maintainer>The occbridge project</maintainer>
  <license>UNLICENSED</license>
  <icon>icon.svg</icon>
  <freecadmin>1.1.0</freecadmin>
  <content>
    <workbench>
      <name>occbridge</name>
      <subdirectory>./</subdirectory>
      <tag>STEP</tag>
      <tag>feature recognition</tag>
    </workbench>
  </content>
</package>

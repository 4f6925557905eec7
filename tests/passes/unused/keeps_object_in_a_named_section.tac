data entry[4] !internal !section="registry"

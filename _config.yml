# Settings for Jupyter Book 1. Version 2 is a different program and does not read this file.
title: Survival Models
author: the Survival Models contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", build, "*.egg-info", benchmarks, checks, docs, my-book, survlib, tests, tools]

execute:
  execute_notebooks: force
  timeout: 300
  stderr_output: error

bibtex_bibfiles: [chapters/references.bib]

html:
  home_page_in_navbar: false
  extra_footer: Text under CC BY 4.0, code under the MIT licence. The data keep their own terms.

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - survlib.publishing.extension
  recursive_update: true
  config:
    language: en_GB
    nb_execution_raise_on_error: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    numfig_format: { figure: "Figure %s." }
    html_context: { default_mode: auto }
    html_theme_options:
      navbar_persistent: []  # otherwise a second search bar appears above the page
      use_fullscreen_button: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_default_options:
      members: true
      inherited-members: BaseException, Mapping
    napoleon_google_docstring: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
    bibtex_default_style: plain

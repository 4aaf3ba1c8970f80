title: Convex Hull Pricing
author: the convhp developers
copyright: "2026"
repository:
  url: ""  # empty for the one that the publishing workflow runs in
  branch: main

only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, assignments, playground, release, grades, submissions, notebooks]

execute:
  execute_notebooks: force
  timeout: 180

parse:
  myst_enable_extensions: [dollarmath, deflist]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
  local_extensions:
    equations: book/_ext
    lean: book/_ext
    pages: book/_ext
    playground: book/_ext
    previews: book/_ext
    statements: book/_ext
    terms: book/_ext
  recursive_update: true
  config:
    language: en
    math_numfig: false
    myst_heading_anchors: 3
    myst_dmath_allow_space: false  # so that "50 $ and 60 $" is not mathematics
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_merge_streams: true
    nb_execution_show_tb: true
    default_role: code
    autodoc_typehints: description
    autodoc_typehints_description_target: documented_params
    autodoc_member_order: bysource
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    nitpick_ignore_regex:  # the build is offline, so the types of other packages have no link
      - ["py:class", ".*"]
      - ["py:exc", "AssertionError"]
    toc_object_entries_show_parents: hide
    html_search_scorer: book/_ext/search_order.js
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js, previews.js, search.js]
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: []  # a second search button would hide the menu button on phones
      use_fullscreen_button: false
